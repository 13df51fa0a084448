(define (problem learn-1) (:domain undertaker)
  (:objects
    deceased1 deceased2 - deceased
    coffin1 coffin2 coffin3 - coffin
    plot1 plot2 - plot
    slot1 slot2 - slot)
  (:init
    (at-home deceased1)
    (at-home deceased2)
    (big-enough coffin1 deceased1)
    (big-enough coffin1 deceased2)
    (big-enough coffin2 deceased1)
    (big-enough coffin2 deceased2)
    (big-enough coffin3 deceased2)
    (family-plot deceased1 plot1)
    (free-slot slot1)
    (free-slot slot2)
    (pacemaker deceased1)
    (unused coffin1)
    (unused coffin2)
    (unused coffin3)
    (wishes-burial deceased1))
  (:goal (and
    (at-rest deceased1)
    (at-rest deceased2))))
