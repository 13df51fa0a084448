(define (problem learn-1) (:domain foundry)
  (:objects
    furnace1 - furnace
    mould1 mould2 - mould)
  (:init
    (= (crucible furnace1) 25)
    (= (ingots) 6)
    (= (melt furnace1) 5)
    (= (sand) 11)
    (= (sand-needed mould1) 5)
    (= (sand-needed mould2) 4)
    (= (temperature furnace1) 630)
    (= (weight mould1) 10)
    (= (weight mould2) 8))
  (:goal (and
    (knocked-out mould1)
    (knocked-out mould2))))
