(define (problem learn-2) (:domain foundry)
  (:objects
    furnace1 - furnace
    mould1 mould2 - mould)
  (:init
    (= (crucible furnace1) 40)
    (= (ingots) 6)
    (= (melt furnace1) 12)
    (= (sand) 8)
    (= (sand-needed mould1) 3)
    (= (sand-needed mould2) 7)
    (= (temperature furnace1) 580)
    (= (weight mould1) 11)
    (= (weight mould2) 10))
  (:goal (and
    (knocked-out mould1)
    (knocked-out mould2))))
