# The defaults. A file given to --config overrides only the keys that it names.

# Learning. A library keeps these, and refuses to go on with other values.
refine: true                # turn the library into a domain that a planner can use
labels: false               # use action names and arguments where the trace has them
evidence_per_action: 150    # steps kept for refinement, for each action of the library
match_budget: 2000          # candidate atoms that one search for a match may try
solver_budget: 150000       # propagations that one MaxSAT call may make
encoding_budget: 4000       # pairs of atoms that one MaxSAT formula may hold
unknown_budget: 32          # uncertain changes in a step, above which only the nearest count

# Refinement and output. These may differ from run to run.
refine_budget: 20000000     # units of work that one refinement may take; a million is about three seconds
caution: normal             # which conditions that always held are written: low, normal or high
strips: false               # write no quantifier, conditional effect or number
exact: false                # believe every state, and allow every fully observed step
min_support: 1              # leave out actions seen fewer times than this
checkpoint_seconds: 30      # how often a changed library is saved

# Planning and evaluation.
planner_seconds: 10         # the planner's time for each problem; ENHSP gets twice as much
planner_memory_mb: 2048     # the planner's memory for each problem
policy_budget: 5000000      # units of work for the best policy, where outcomes have odds; a million is about a second
eval_states: 60             # states sampled for next-state precision and recall
