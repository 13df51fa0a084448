(define (problem learn-3) (:domain foundry)
  (:objects
    furnace1 - furnace
    mould1 mould2 mould3 - mould)
  (:init
    (= (crucible furnace1) 30)
    (= (ingots) 7)
    (= (melt furnace1) 0)
    (= (sand) 16)
    (= (sand-needed mould1) 8)
    (= (sand-needed mould2) 5)
    (= (sand-needed mould3) 3)
    (= (temperature furnace1) 590)
    (= (weight mould1) 12)
    (= (weight mould2) 8)
    (= (weight mould3) 9))
  (:goal (and
    (knocked-out mould1)
    (knocked-out mould2)
    (knocked-out mould3))))
