from elox.cli import main

main()
