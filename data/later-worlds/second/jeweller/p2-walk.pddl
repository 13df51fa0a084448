(define (problem learn-2) (:domain jeweller)
  (:objects
    ring1 ring2 - ring
    stone1 stone2 stone3 - stone
    gauge1 gauge2 gauge3 - gauge)
  (:init
    (hallmarked ring1)
    (hallmarked ring2)
    (in-packet stone3)
    (mounted stone1 ring1)
    (mounted stone2 ring2)
    (one-up gauge1 gauge2)
    (one-up gauge2 gauge3)
    (polished ring1)
    (seats stone1 ring1)
    (seats stone1 ring2)
    (seats stone2 ring2)
    (seats stone3 ring1)
    (sized ring1 gauge3)
    (sized ring2 gauge3))
  (:goal (and
    (sized ring1 gauge2)
    (mounted stone3 ring1)
    (polished ring1)
    (hallmarked ring1)
    (sized ring2 gauge3)
    (mounted stone1 ring2)
    (polished ring2)
    (hallmarked ring2))))
