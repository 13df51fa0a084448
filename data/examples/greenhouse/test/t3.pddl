(define (problem greenhouse-t3)
  (:domain greenhouse)
  (:objects
    bed1 bed2 bed3 bed4 bed5 bed6 - bed
    basil fern mint sage thyme - plant
    r1 - rover)
  (:init
    (path bed1 bed2) (path bed2 bed3) (path bed3 bed4) (path bed4 bed2) (path bed4 bed5)
    (path bed5 bed6) (path bed6 bed1)
    (has-tap bed1) (has-tap bed2)
    (at r1 bed1) (tank-dry r1)
    (grows-in basil bed2) (thirsty basil) (grows-in fern bed2) (thirsty fern)
    (grows-in mint bed5) (thirsty mint) (grows-in sage bed2) (thirsty sage)
    (grows-in thyme bed4) (thirsty thyme))
  (:goal (and
    (watered basil) (watered fern) (watered mint) (watered sage) (watered thyme))))
