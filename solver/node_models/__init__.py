"""How much traffic crosses each kind of node in one step. Flows are in veh/h."""
