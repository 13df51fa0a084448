(define (problem museum-t2)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues - hall)
  (:init
    (door coins fossils) (door fossils coins) (door fossils lodge) (door fossils maps)
    (door foyer lodge) (door lodge fossils) (door lodge foyer) (door maps fossils)
    (door maps statues) (door statues maps)
    (guard-in lodge) (checked lodge)
    (locked fossils) (locked foyer) (locked statues))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues))))
