(define (problem learn-2) (:domain undertaker)
  (:objects
    deceased1 deceased2 - deceased
    coffin1 coffin2 coffin3 - coffin
    plot1 plot2 - plot
    slot1 slot2 - slot)
  (:init
    (at-home deceased2)
    (big-enough coffin1 deceased1)
    (big-enough coffin2 deceased1)
    (big-enough coffin2 deceased2)
    (family-plot deceased2 plot2)
    (free-slot slot1)
    (free-slot slot2)
    (in-care deceased1)
    (pacemaker deceased2)
    (unused coffin1)
    (unused coffin2)
    (unused coffin3)
    (wishes-burial deceased2))
  (:goal (and
    (at-rest deceased1)
    (at-rest deceased2))))
