(define (problem museum-p1)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues - hall)
  (:init
    (door coins fossils) (door coins statues) (door fossils coins) (door fossils lodge)
    (door fossils maps) (door foyer lodge) (door lodge fossils) (door lodge foyer)
    (door maps fossils) (door statues coins)
    (guard-in lodge) (checked lodge)
    (locked coins) (locked maps) (locked statues))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues))))
