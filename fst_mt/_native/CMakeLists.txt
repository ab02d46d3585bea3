cmake_minimum_required(VERSION 3.18)
project(fst_mt LANGUAGES CXX)

option(FST_MT_WERROR "Treat compiler warnings as errors" OFF)
option(FST_MT_SANITIZE "Build with ASan and UBSan" OFF)
option(FST_MT_UNITY "Compile files together: a quicker full build, a slower rebuild" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)

# Makes NAME.cc in the build folder, which includes the given files.
function(join_sources name)
  list(TRANSFORM ARGN REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE lines)
  string(CONCAT text ${lines})
  file(CONFIGURE OUTPUT ${name}.cc CONTENT "${text}")
  set(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc PARENT_SCOPE)
endfunction()

# Within each of the two joined files, names in anonymous namespaces must differ.
if(FST_MT_UNITY)
  set(bindings ${sources})
  list(FILTER bindings INCLUDE REGEX "/(binding|module)\\.cc$")
  list(REMOVE_ITEM sources ${bindings})
  join_sources(all_algorithms ${sources})
  join_sources(all_bindings ${bindings})
  # In this order, because of two copies of an inline function the linker keeps the first.
  set(sources ${all_algorithms} ${all_bindings})
endif()

nanobind_add_module(core NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${sources})

# Code that only converts arguments takes long to optimise, and gains little by it.
if(FST_MT_UNITY)
  set(light $<$<CONFIG:Release>:-O1>)
  set_property(SOURCE ${all_bindings} PROPERTY COMPILE_OPTIONS ${light})
  # GCC's budget for inlining is for a whole file, and would run out before the searches.
  set_property(SOURCE ${all_algorithms}
               PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=100>)
  target_compile_options(nanobind-static PRIVATE ${light})
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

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
