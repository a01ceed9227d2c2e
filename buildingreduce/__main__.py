from buildingreduce.cli.app import main

main()
