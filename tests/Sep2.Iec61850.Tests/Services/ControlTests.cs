namespace Sep2.Iec61850.Tests;

public sealed class ControlTests
{
    private const string Node = "ActPow_FSCH01";
    private static readonly MmsType Oper = new PlantModel().Model.TypeOf(Vpp($"{Node}$CO$EnaReq$Oper"))!;

    [Theory]
    [InlineData(ControlModel.Direct, "Oper")]
    [InlineData(ControlModel.SelectBeforeOperate, "SBO Oper")]
    [InlineData(ControlModel.DirectEnhanced, "Oper termination")]
    [InlineData(ControlModel.SelectBeforeOperateEnhanced, "SBOw Oper termination")]
    public async Task Each_model_has_its_own_steps(ControlModel model, string steps)
    {
        using var lab = new Lab(new() { ControlModel = model });
        var client = await lab.ConnectAsync();
        await client.Fill(Node, Noon, 5);
        await client.Operate(Node, "EnaReq");
        var seen = lab
            .Wire.Pdus()
            .Select(pair =>
                pair.Pdu switch
                {
                    ReadRequest { Access.Variables: [{ Constraint: "CO" } name] } => name.Last,
                    WriteRequest { Access.Variables: [{ Constraint: "CO" } name], Values: [{ Items.Count: 6 }] } =>
                        name.Last,
                    InformationReport => "termination",
                    _ => null,
                }
            );
        Assert.Equal(steps, string.Join(' ', seen.OfType<string>()));
        Assert.Equal(5, lab.Output());
    }

    [Theory]
    [InlineData(ControlModel.SelectBeforeOperate)]
    [InlineData(ControlModel.SelectBeforeOperateEnhanced)]
    public async Task Operating_without_selection_gets_LastApplError_before_the_response(ControlModel model)
    {
        using var lab = new Lab(new() { ControlModel = model });
        await Refused(Write(await lab.ConnectAsync(), "Oper"));
        Assert.Equal(
            [typeof(WriteRequest), typeof(InformationReport), typeof(WriteResponse)],
            lab.Wire.Pdus().Select(pair => pair.Pdu.GetType())
        );
        Assert.Equal(AddCause.ObjectNotSelected, LastCause(lab));
    }

    [Fact]
    public async Task A_selection_locks_others_out_until_it_is_cancelled_or_runs_out()
    {
        using var lab = new Lab(new() { ControlModel = ControlModel.SelectBeforeOperateEnhanced });
        var (first, second) = (await lab.ConnectAsync("first"), await lab.ConnectAsync("second"));
        await Write(first, "SBOw");
        Assert.Equal(AddCause.LockedByOtherClient, (await Refused(second.Operate(Node, "DsaReq"))).AddCause);
        await Write(first, "Cancel");
        await second.Operate(Node, "DsaReq");
        await Write(first, "SBOw");
        lab.Clock.Advance(TimeSpan.FromSeconds(30));
        await Refused(Write(first, "Oper"));
        await second.Operate(Node, "DsaReq");
    }

    [Fact]
    public async Task Neither_a_test_command_nor_false_acts()
    {
        using var lab = new Lab();
        var client = await lab.ConnectAsync();
        await client.Fill(Node, Noon, 5);
        await client.Operate(Node, "EnaReq");
        await Write(client, "Oper", value: false);
        await Refused(Write(client, "Oper", test: true));
        Assert.Equal((AddCause.BlockedByMode, 5), (LastCause(lab), lab.Output()));
    }

    [Fact]
    public async Task A_termination_with_LastApplError_is_negative_even_with_Error_0()
    {
        var client = await ScriptedDevice.ConnectAsync(request =>
            request switch
            {
                ReadRequest => [new ReadResponse([MmsValue.Signed((int)ControlModel.DirectEnhanced)])],
                WriteRequest { Access.Variables: [var oper], Values: [var command] } =>
                [
                    new WriteResponse([null]),
                    new InformationReport(
                        new([LastApplError.Name, oper]),
                        [LastApplError.Write(oper, Oper, command, AddCause.Unknown).Values[0], command]
                    ),
                ],
                _ => [new TypeResponse(Oper)],
            }
        );
        Assert.Equal(AddCause.Unknown, (await Refused(client.Operate(Node, "EnaReq"))).AddCause);
    }

    private static AddCause? LastCause(Lab lab) =>
        LastApplError.Read(
            lab.Wire.Pdus().Select(pair => pair.Pdu).OfType<InformationReport>().Last(),
            Vpp($"{Node}$CO$DsaReq")
        );

    private static Task Write(IedClient client, string step, bool value = true, bool test = false)
    {
        MmsValue[] members =
        [
            MmsValue.Of(value),
            MmsValue.Structure(MmsValue.Signed(3), MmsValue.Of([])),
            MmsValue.Unsigned(1),
            MmsValue.Of(Noon),
            MmsValue.Of(test),
            MmsValue.Bits(2, 0),
        ];
        return client.WriteAsync(
            Vpp($"{Node}$CO$DsaReq${step}"),
            MmsValue.Structure(step == "Cancel" ? members[..^1] : members),
            default
        );
    }
}
