(define (problem greenhouse-p1)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 bed5 - bed
    basil fern mint sage - plant
    r1 r2 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed1) (path bed2 bed3) (path bed3 bed1) (path bed3 bed4)
    (path bed4 bed5) (path bed5 bed1)
    (has-tap bed4) (has-tap bed5)
    (at r1 bed4) (tank-dry r1) (at r2 bed4) (tank-dry r2)
    (grows-in basil bed2) (thirsty basil) (grows-in fern bed1) (thirsty fern)
    (grows-in mint bed4) (thirsty mint) (grows-in sage bed1) (thirsty sage))
  (:goal (and
    (watered basil) (watered fern) (watered mint) (watered sage))))
