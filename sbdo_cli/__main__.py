from sbdo_cli.cli.main import main

main()
