"""`python -m offer_engine` is the `offer-engine` command."""

from offer_engine.cli.main import main

if __name__ == "__main__":
    main()
