(define (problem museum-p4)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues - hall)
  (:init
    (door coins maps) (door coins statues) (door fossils foyer) (door foyer fossils)
    (door foyer lodge) (door foyer maps) (door lodge foyer) (door maps coins)
    (door maps foyer) (door statues coins)
    (guard-in lodge) (checked lodge)
    (locked coins) (locked fossils) (locked foyer))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues))))
