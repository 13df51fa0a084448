(define (problem greenhouse-t2)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 bed5 - bed
    basil fern mint sage - plant
    r1 r2 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed3) (path bed3 bed2) (path bed3 bed4) (path bed4 bed1)
    (path bed4 bed5) (path bed5 bed1)
    (has-tap bed1) (has-tap bed5)
    (at r1 bed3) (tank-dry r1) (at r2 bed5) (tank-dry r2)
    (grows-in basil bed1) (thirsty basil) (grows-in fern bed5) (thirsty fern)
    (grows-in mint bed2) (thirsty mint) (grows-in sage bed1) (thirsty sage))
  (:goal (and
    (watered basil) (watered fern) (watered mint) (watered sage))))
