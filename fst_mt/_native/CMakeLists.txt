cmake_minimum_required(VERSION 3.18)
project(fst_mt LANGUAGES CXX)

option(FST_MT_WERROR "Treat compiler warnings as errors" OFF)
option(FST_MT_SANITIZE "Build with ASan and UBSan" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
nanobind_add_module(core NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(core PRIVATE .)
target_compile_options(core PRIVATE -Wall -Wextra $<$<BOOL:${FST_MT_WERROR}>:-Werror>)
if(FST_MT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(core PRIVATE ${sanitizers} -O1 -g1)
  target_link_options(core PRIVATE ${sanitizers})
endif()

install(TARGETS core LIBRARY DESTINATION fst_mt/_native)

# The sample and the grammars go into wheels. A checkout has them beside the package.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY ../../data ../../grammars DESTINATION fst_mt)
endif()
