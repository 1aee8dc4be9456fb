<opsa-mef>
  <define-initiating-event name="Small"><frequency><float value="2"/></frequency></define-initiating-event>
  <define-initiating-event name="Large"><frequency><float value="0.5"/></frequency></define-initiating-event>
  <define-initiating-event-group name="Leaks" event-tree="First">
    <initiating-event name="Small"/><initiating-event name="Large"/>
  </define-initiating-event-group>
  <define-rule name="Flavour">
    <if>
      <test-initiating-event name="Large"/>
      <block>
        <set-gate name="Inject"><and><event name="a"/><event name="b"/></and></set-gate>
        <set-parameter name="share"><mul><parameter name="share"/><int value="2"/></mul></set-parameter>
      </block>
    </if>
  </define-rule>
  <define-event-tree name="First">
    <define-functional-event name="F"/>
    <define-sequence name="Fine"/>
    <define-sequence name="Next"><event-tree name="Second"/></define-sequence>
    <define-branch name="Onward"><sequence name="Next"/></define-branch>
    <initial-state>
      <rule name="Flavour"/>
      <fork functional-event="F">
        <path state="works"><collect-formula><not><gate name="Inject"/></not></collect-formula><sequence name="Fine"/></path>
        <path state="fails"><collect-formula><gate name="Inject"/></collect-formula><branch name="Onward"/></path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-event-tree name="Second">
    <define-sequence name="Melt"/>
    <initial-state>
      <if>
        <test-functional-event name="F" state="fails"/>
        <set-house-event name="H"><constant value="true"/></set-house-event>
      </if>
      <collect-formula><and><house-event name="H"/><event name="c"/></and></collect-formula>
      <collect-expression><parameter name="share"/></collect-expression>
      <sequence name="Melt"/>
    </initial-state>
  </define-event-tree>
  <define-consequence name="SmallMelt"><initiating-event name="Small"/><sequence name="Melt"/></define-consequence>
  <define-consequence name="LargeMelt"><initiating-event name="Large"/><sequence name="Melt"/></define-consequence>
  <define-consequence-group name="Damage"><consequence name="SmallMelt"/><consequence name="LargeMelt"/></define-consequence-group>
  <define-fault-tree name="Systems">
    <define-gate name="Inject"><or><event name="a"/><event name="b"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
    <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    <define-basic-event name="c"><float value="0.3"/></define-basic-event>
    <define-house-event name="H"/>
    <define-parameter name="share"><float value="0.25"/></define-parameter>
  </model-data>
</opsa-mef>
