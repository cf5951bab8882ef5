<?xml version="1.0" encoding="UTF-8"?>
<!-- build.py fills in the problems and their examples. A tag is an action, a colon, and any detail. -->
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="meritbook" label="Meritbook" keytip="B">
        <group id="meritbookInputs" label="Inputs">
          <menu id="meritbookNew" label="New" size="large" image="new" screentip="New workbook"
                supertip="Start from an empty template or a worked example.">
            <!--{templates}-->
          </menu>
          <button id="meritbookCheck" tag="check:" label="Check inputs" size="large" image="check"
                  onAction="MeritbookRibbon" screentip="Check inputs"
                  supertip="Show how each table and column of this workbook is read, without solving."/>
        </group>
        <group id="meritbookSolve" label="Solve">
          <!--{problems}-->
          <separator id="meritbookBeforeCancel"/>
          <button id="meritbookCancel" tag="cancel:" label="Cancel" size="large" image="cancel"
                  onAction="MeritbookRibbon" screentip="Cancel"
                  supertip="Stop the run and keep the best plan found so far."/>
        </group>
        <group id="meritbookDaily" label="Daily schedule">
          <splitButton id="meritbookNextDaySplit" size="large">
            <button id="meritbookNextDay" tag="nextday:" label="Next day" image="nextday"
                    onAction="MeritbookRibbon" screentip="Next day"
                    supertip="Schedule the next day, starting where the plan in this workbook ends."/>
            <menu id="meritbookNextDayMenu">
              <button id="meritbookNextDayFrom" tag="nextday:choose" label="From another result..."
                      onAction="MeritbookRibbon"/>
            </menu>
          </splitButton>
          <button id="meritbookPlanAgain" tag="planagain:" label="Plan again from" size="large"
                  image="planagain" onAction="MeritbookRibbon" screentip="Plan again from"
                  supertip="Keep the plan up to a moment and solve the rest again, as after a trip."/>
          <button id="meritbookWhy" tag="why:" label="Why?" size="large" image="why"
                  onAction="MeritbookRibbon" screentip="Why?"
                  supertip="Select a cell of the commitment or dispatch sheet to see what the other choice would cost."/>
        </group>
        <group id="meritbookResults" label="Results">
          <menu id="meritbookExport" label="Export report" size="large" image="export" screentip="Export report"
                supertip="Write the results in this workbook as a report, without solving again.">
            <button id="meritbookPdf" tag="export:pdf" label="PDF" onAction="MeritbookRibbon"/>
            <button id="meritbookWord" tag="export:docx" label="Word" onAction="MeritbookRibbon"/>
            <button id="meritbookCsv" tag="export:csv" label="CSV" onAction="MeritbookRibbon"/>
          </menu>
          <button id="meritbookHelp" tag="help:" label="Help" size="large" image="help"
                  onAction="MeritbookRibbon" screentip="Help"
                  supertip="How to use Meritbook, and what each table and column means."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
