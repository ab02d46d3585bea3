from fst_mt.cli import main

main()
