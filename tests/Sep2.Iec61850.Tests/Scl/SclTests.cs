using System.Text;

namespace Sep2.Iec61850.Tests;

public sealed class SclTests
{
    internal const string Sample = """
        <?xml version="1.0" encoding="UTF-8"?>
        <SCL xmlns="http://www.iec.ch/61850/2003/SCL" xmlns:v="urn:vendor">
          <Communication><SubNetwork><ConnectedAP iedName="I1"><Address><P type="OSI-PSEL">0001</P><P type="OSI-AP-Title">1,3,9999,23</P></Address></ConnectedAP></SubNetwork></Communication>
          <IED name="I1" desc="Süd"><AccessPoint><Server><LDevice inst="LD">
            <LN0 lnClass="LLN0" inst="" lnType="Zero">
              <DataSet name="Set"><FCDA ldInst="LD" prefix="" lnClass="MMXU" lnInst="1" doName="TotW" daName="" fc="MX"/></DataSet>
              <ReportControl name="Many" datSet="Set" intgPd="" confRev="1"><RptEnabled max="2"/></ReportControl>
              <ReportControl name="Plain" datSet="Set" indexed="false" buffered="true"/>
              <DOI name="Beh"><DAI name="stVal"><Val>blocked</Val></DAI></DOI>
              <DOI name="Ref"><DAI name="setSrcRef"><Val>@LD/MMXU1</Val></DAI><DAI name="list" ix="1"><Val>7</Val></DAI></DOI>
            </LN0>
            <v:LN lnClass="XXXX" lnType="Private"/>
            <LN lnClass="MMXU" inst="1" lnType="Meter"/>
          </LDevice></Server></AccessPoint></IED>
          <DataTypeTemplates>
            <LNodeType id="Zero"><DO name="Beh" type="INS"/><DO name="Ref" type="ORG"/></LNodeType>
            <LNodeType id="Meter"><DO name="TotW" type="MV"/></LNodeType>
            <DOType id="INS" cdc="Retired"><DA name="stVal" fc="ST" bType="Enum" type="Beh"/></DOType>
            <DOType id="ORG"><DA name="setSrcRef" fc="SP" bType="ObjRef"/><DA name="list" fc="SP" bType="INT8" count="3"/></DOType>
            <DOType id="MV"><DA name="t" fc="MX" bType="Timestamp"/><DA name="q" fc="MX" bType="Quality"/><DA name="mag" fc="MX" bType="Struct" type="Int"/>
              <DA name="units" fc="CF" bType="Struct" type="Kilo"/><DA name="sVC" fc="CF" bType="Struct" type="Half"/></DOType>
            <DAType id="Int"><BDA name="i" bType="INT32"/></DAType>
            <DAType id="Kilo"><BDA name="multiplier" bType="INT8"><Val>3</Val></BDA></DAType>
            <DAType id="Half"><BDA name="scaleFactor" bType="FLOAT32"><Val>0.5</Val></BDA></DAType>
            <EnumType id="Beh"><EnumVal ord="1">on</EnumVal><EnumVal ord="2">blocked</EnumVal></EnumType>
          </DataTypeTemplates>
        </SCL>
        """;

    [Theory]
    [InlineData("utf-8", true, "")]
    [InlineData("utf-8", false, "\r\n")]
    [InlineData("utf-16", true, "")]
    [InlineData("utf-16BE", false, "")]
    [InlineData("latin1", false, "")]
    public void A_loose_file_loads_in_any_encoding(string name, bool mark, string lead)
    {
        var encoding = Encoding.GetEncoding(name);
        var file = SclFile.Load(
            new MemoryStream([.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(lead + Sample)])
        );
        var (model, values) = (file.Ieds.Single(), new ValueStore(file.Ieds[0]));
        Assert.Equal(("1", 0), (file.Edition, file.Warnings.Count));
        Assert.Equal(new() { PSelector = "0001", ApTitle = "1.3.9999.23" }, model.Address);
        Assert.Equal(
            ["I1LD/LLN0$RP$Many01", "I1LD/LLN0$RP$Many02", "I1LD/LLN0$BR$Plain"],
            model.ReportControls.Select(block => $"{block}")
        );
        Assert.Equal(
            "{{2}} {{I1LD/MMXU1, {0, 7, 0}}}",
            $"{values.Get(new ObjectName("I1LD", "LLN0$ST"))} {values.Get(new ObjectName("I1LD", "LLN0$SP"))}"
        );
    }

    [Theory]
    [InlineData("</LN0>", "", "line 14: this is not well-formed XML")]
    [InlineData("lnType=\"Meter\"", "lnType=\"Gone\"", "line 13: there is no LNodeType 'Gone'")]
    [InlineData("bType=\"INT32\"", "bType=\"INT33\"", "line 22: i has the unknown bType 'INT33'")]
    [InlineData("bType=\"INT32\"", "bType=\"Struct\" type=\"Int\"", "line 22: the DAType 'Int' contains itself")]
    [InlineData("count=\"3\"", "count=\"many\"", "line 19: count is 'many'")]
    [InlineData("count=\"3\"", "count=\"2000000000\"", "line 4: the IED I1 is too large")]
    [InlineData("SCL", "html", "line 2: the root element is html")]
    [InlineData("Süd", "&secret;", "line 4: this is not well-formed XML")]
    public void A_broken_file_is_reported_with_its_line(string good, string bad, string message) =>
        Assert.StartsWith(message, Assert.Throws<SclException>(() => Load(Sample.Replace(good, bad))).Message);

    [Fact]
    public void What_is_left_out_is_a_warning_with_its_line() =>
        Assert.StartsWith(
            "line 9: the value of stVal is left out",
            Load(Sample.Replace("<Val>blocked", "<Val>on-blocked")).Warnings.Single()
        );

    [Theory]
    [InlineData("der_scheduler.cid", "2.1", 1)]
    [InlineData("energymeteo-biogas.icd", "1", 1)]
    [InlineData("iec61850bean-sample01.icd", "1", 1)]
    [InlineData("ies-vpp.scd", "2.1", 1)]
    [InlineData("multivendor-substation.scd", "2", 11)]
    [InlineData("openscd-104-addresses.scd", "2.1", 3)]
    [InlineData("wago-pampus.icd", "2", 1)]
    public async Task A_reference_file_loads_with_the_nodes_that_xmllint_counts(string name, string edition, int ieds)
    {
        var file = ReferenceScl(name);
        Assert.Equal((edition, ieds), (file.Edition, file.Ieds.Count));
        var nodes = await OutsideTool.RunAsync(
            "xmllint",
            "--xpath",
            "count(//*[local-name()='LDevice']/*[local-name()='LN' or local-name()='LN0'])",
            Repository.ReferenceData($"iec/scl/{name}")
        );
        Assert.Equal(
            nodes.Trim(),
            $"{file.Ieds.SelectMany(ied => ied.LogicalDevices).Sum(device => device.Type.Members.Count)}"
        );
    }

    [Theory]
    [InlineData(ScheduleDialect.Standard, ControlModel.Direct)]
    [InlineData(ScheduleDialect.Standard, ControlModel.SelectBeforeOperate)]
    [InlineData(ScheduleDialect.Profile, ControlModel.SelectBeforeOperateEnhanced)]
    public async Task Our_ICD_is_valid_and_loads_without_a_warning(ScheduleDialect dialect, ControlModel control)
    {
        using var folder = new TempFolder();
        using (var output = File.Create(folder["plant.icd"]))
        {
            new PlantModel { Dialect = dialect, ControlModel = control }.WriteIcd(output);
        }

        Assert.Empty(Load(await File.ReadAllTextAsync(folder["plant.icd"])).Warnings);
        await OutsideTool.RunAsync(
            "xmllint",
            "--noout",
            "--nonet",
            "--schema",
            Repository.ReferenceData("iec/scl-xsd/2007B4/SCL.xsd"),
            folder["plant.icd"]
        );
    }

    internal static SclFile Load(string text) => SclFile.Load(new MemoryStream(Encoding.UTF8.GetBytes(text)));
}
