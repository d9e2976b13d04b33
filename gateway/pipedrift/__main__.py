from pipedrift.cli.main import main

main()
