(define (problem learn-4) (:domain foundry)
  (:objects
    furnace1 - furnace
    mould1 mould2 mould3 - mould)
  (:init
    (= (crucible furnace1) 25)
    (= (ingots) 8)
    (= (melt furnace1) 12)
    (= (sand) 14)
    (= (sand-needed mould1) 5)
    (= (sand-needed mould2) 8)
    (= (sand-needed mould3) 8)
    (= (temperature furnace1) 620)
    (= (weight mould1) 13)
    (= (weight mould2) 14)
    (= (weight mould3) 14))
  (:goal (and
    (knocked-out mould1)
    (knocked-out mould2)
    (knocked-out mould3))))
