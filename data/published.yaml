# Table 1 of "Online Action Recognition" (AAAI 2021), which `oaru bench` shows beside its own figures
# for a domain whose folder has the same name. "partial" is with 0 to 5 atoms hidden.
full:
  blocks: {actions: 4, observations: 96, time_ms: 14, memory_mb: 1.0, precision: 1.0, recall: 1.0}
  depot: {actions: 5, observations: 300, time_ms: 70, memory_mb: 1.7, precision: 0.92, recall: 0.96}
  elevator: {actions: 3, observations: 147, time_ms: 31, memory_mb: 1.6, precision: 0.87, recall: 0.73}
  gripper: {actions: 3, observations: 262, time_ms: 46, memory_mb: 1.7, precision: 1.0, recall: 1.0}
  minecraft: {actions: 4, observations: 23, time_ms: 7, memory_mb: 1.5, precision: 0.97, recall: 1.0}
  onearmedgripper: {actions: 3, observations: 284, time_ms: 38, memory_mb: 1.7, precision: 1.0, recall: 1.0}
  rearrangement: {actions: 4, observations: 42, time_ms: 19, memory_mb: 1.7, precision: 0.93, recall: 0.97}
  sokoban: {actions: 4, observations: 598, time_ms: 49, memory_mb: 1.7, precision: 0.9, recall: 0.91}
  travel: {actions: 5, observations: 48, time_ms: 22, memory_mb: 1.9, precision: 0.84, recall: 0.89}
partial:
  blocks: {actions: 4, observations: 96, time_ms: 16, memory_mb: 1.3, precision: 0.9, recall: 0.99}
  depot: {actions: 5, observations: 300, time_ms: 120, memory_mb: 3.8, precision: 0.88, recall: 0.95}
  elevator: {actions: 3, observations: 147, time_ms: 48, memory_mb: 5.3, precision: 0.83, recall: 0.66}
  gripper: {actions: 3, observations: 262, time_ms: 45, memory_mb: 5.2, precision: 0.96, recall: 1.0}
  minecraft: {actions: 4, observations: 23, time_ms: 30, memory_mb: 5.4, precision: 0.65, recall: 0.99}
  onearmedgripper: {actions: 3, observations: 284, time_ms: 32, memory_mb: 5.4, precision: 0.95, recall: 1.0}
  rearrangement: {actions: 4, observations: 42, time_ms: 28, memory_mb: 5.5, precision: 0.8, recall: 0.96}
  sokoban: {actions: 4, observations: 598, time_ms: 158, memory_mb: 13, precision: 0.89, recall: 0.86}
  travel: {actions: 5, observations: 48, time_ms: 91, memory_mb: 16, precision: 0.68, recall: 0.85}
