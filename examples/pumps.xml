<?xml version="1.0"?>
<!-- Two pumps with a common cause, behind a valve that is tested every month. -->
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoFlow">
      <or>
        <basic-event name="Valve.Stuck"/>
        <and><event name="PumpA"/><event name="PumpB"/></and>
      </or>
    </define-gate>
    <define-component name="Valve" role="private">
      <define-basic-event name="Stuck">
        <periodic-test>
          <parameter name="Rate"/><int value="720"/><int value="0"/><system-mission-time/>
        </periodic-test>
      </define-basic-event>
      <define-parameter name="Rate"><float value="2e-6"/></define-parameter>
    </define-component>
    <define-CCF-group name="Pumps" model="beta-factor">
      <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
      <distribution><exponential><float value="1e-5"/><system-mission-time/></exponential></distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
</opsa-mef>
