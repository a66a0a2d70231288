<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="LossOfCooling">
      <or><gate name="NoFlow"/><gate name="NoStartSignal"/><basic-event name="Exchanger"/></or>
    </define-gate>
    <define-gate name="NoFlow"><and><gate name="TrainA"/><gate name="TrainB"/></and></define-gate>
    <define-gate name="TrainA">
      <or><basic-event name="PumpA"/><basic-event name="ValveA"/><gate name="NoPower"/></or>
    </define-gate>
    <define-gate name="TrainB">
      <or><basic-event name="PumpB"/><basic-event name="ValveB"/><gate name="NoPower"/></or>
    </define-gate>
    <define-gate name="NoPower">
      <and><basic-event name="Grid"/><basic-event name="Diesel"/></and>
    </define-gate>
    <define-gate name="NoStartSignal">
      <atleast min="2">
        <basic-event name="Sensor1"/><basic-event name="Sensor2"/><basic-event name="Sensor3"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="PumpA"><float value="0.03"/></define-basic-event>
    <define-basic-event name="PumpB"><float value="0.04"/></define-basic-event>
    <define-basic-event name="ValveA"><float value="0.008"/></define-basic-event>
    <define-basic-event name="ValveB"><float value="0.008"/></define-basic-event>
    <define-basic-event name="Grid"><float value="0.02"/></define-basic-event>
    <define-basic-event name="Diesel"><float value="0.06"/></define-basic-event>
    <define-basic-event name="Exchanger"><float value="0.0004"/></define-basic-event>
    <define-basic-event name="Sensor1"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Sensor2"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Sensor3"><float value="0.01"/></define-basic-event>
  </model-data>
</opsa-mef>
