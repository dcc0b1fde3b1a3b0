import click


@click.group()
def report():
    pass
