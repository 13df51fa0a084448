(define (problem greenhouse-p4)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 bed5 - bed
    basil fern mint sage - plant
    r1 - rover)
  (:init
    (path bed1 bed2) (path bed1 bed4) (path bed2 bed3) (path bed3 bed4) (path bed4 bed5)
    (path bed5 bed1)
    (has-tap bed2) (has-tap bed4)
    (at r1 bed1) (tank-dry r1)
    (grows-in basil bed1) (thirsty basil) (grows-in fern bed1) (thirsty fern)
    (grows-in mint bed4) (thirsty mint) (grows-in sage bed5) (thirsty sage))
  (:goal (and
    (watered basil) (watered fern) (watered mint) (watered sage))))
