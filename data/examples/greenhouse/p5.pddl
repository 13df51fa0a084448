(define (problem greenhouse-p5)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 bed5 bed6 - bed
    basil fern mint sage thyme - plant
    r1 r2 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed3) (path bed3 bed4) (path bed4 bed5) (path bed5 bed3)
    (path bed5 bed6) (path bed6 bed1) (path bed6 bed3)
    (has-tap bed5) (has-tap bed6)
    (at r1 bed1) (tank-dry r1) (at r2 bed4) (tank-dry r2)
    (grows-in basil bed2) (thirsty basil) (grows-in fern bed6) (thirsty fern)
    (grows-in mint bed1) (thirsty mint) (grows-in sage bed2) (thirsty sage)
    (grows-in thyme bed1) (thirsty thyme))
  (:goal (and
    (watered basil) (watered fern) (watered mint) (watered sage) (watered thyme))))
