from pipedrift_node.startup import run

run()
