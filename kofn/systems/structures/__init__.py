"""Systems that are not a plain series: their structure function, and its probability.

checks, named_blocks     what can be wrong with a structure, and the order of its blocks
formulas, translation    the structure as gates over numbered subsystems
modules, rewriting       a formula split into independent modules, each with a block
blocks                   a block's chances and importance; series, parallel and at-least
diagrams/                decision diagrams, the block for anything else
networks/                from a network to formulas and diagrams
logic                    the modules evaluated together. Callers start at `compile_logic`.
cut_sets, all_cut_sets   the minimal cut sets: listed up to an order, and counted
size, sampling/          the limits of exact work, and estimates beyond them
"""
