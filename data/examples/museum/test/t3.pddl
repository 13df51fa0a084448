(define (problem museum-t3)
  (:domain museum)
  (:objects
    foyer fossils maps coins statues vault - hall)
  (:init
    (door coins fossils) (door coins vault) (door fossils coins) (door fossils foyer)
    (door fossils maps) (door foyer fossils) (door foyer lodge) (door lodge foyer)
    (door maps fossils) (door maps statues) (door statues maps) (door vault coins)
    (guard-in lodge) (checked lodge)
    (locked fossils) (locked foyer) (locked statues))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins) (checked statues)
    (checked vault))))
