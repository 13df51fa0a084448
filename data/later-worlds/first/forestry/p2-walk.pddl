(define (problem learn-2) (:domain forestry)
  (:objects
    site1 site2 site3 - site
    tree1 tree2 tree3 tree4 - tree
    harvester1 - harvester
    forwarder1 - forwarder)
  (:init
    (located forwarder1 landing)
    (located harvester1 landing)
    (nest-in tree3)
    (nest-in tree4)
    (ride landing site1)
    (ride site1 landing)
    (ride site1 site2)
    (ride site1 site3)
    (ride site2 site1)
    (ride site3 site1)
    (standing tree1 site1)
    (standing tree2 site3)
    (standing tree3 site3)
    (standing tree4 site3))
  (:goal (and
    (stacked tree1)
    (stacked tree2))))
