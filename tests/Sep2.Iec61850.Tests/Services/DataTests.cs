namespace Sep2.Iec61850.Tests;

public sealed class DataTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData(65000)]
    [InlineData(1000)]
    [InlineData(256)]
    public async Task Discovery_finds_the_whole_model_within_the_PDU_size(int size)
    {
        var model = await (await _lab.ConnectAsync(pduSize: size)).DiscoverAsync();
        Assert.Equal(new PlantModel().Model.NamesIn("SEP2VPP"), model.NamesIn("SEP2VPP"));
        Assert.Equal(["mag", "q", "t"], model.TypeOf(Vpp("MMXU1$MX$TotW"))!.Members.Select(member => member.Name));
        Assert.InRange(_lab.Wire.Pdus().Max(pdu => pdu.Size), size / 2, size);
    }

    [Fact]
    public void A_name_list_without_moreFollows_goes_on() =>
        Assert.True(
            Assert.IsType<NameListResponse>(PduReader.Read(Hex("A1 0A 02 01 01 A1 05 A0 03 1A 01 41"))).MoreFollows
        );

    [Fact]
    public async Task A_list_that_never_ends_is_left_when_it_repeats()
    {
        var client = await ScriptedDevice.ConnectAsync(request =>
            [new NameListResponse(request is NameListRequest { Class: ObjectClass.Domain } ? ["LD"] : [], true)]
        );
        Assert.Equal("LD", (await client.DiscoverAsync()).LogicalDevices.Single().Name);
    }

    [Fact]
    public async Task A_device_that_stalls_ends_the_association_and_the_remedy_is_named()
    {
        var client = await ScriptedDevice.ConnectAsync(_ => [], _lab.Clock);
        var read = client.ReadAsync(Vpp("MMXU1"));
        _lab.Clock.Advance(TimeSpan.FromSeconds(15));
        Assert.Contains("lower the PDU size", (await Assert.ThrowsAsync<AssociationException>(() => read)).Message);
        await Assert.ThrowsAsync<AssociationException>(() => client.IdentifyAsync());
    }

    [Fact]
    public async Task Each_item_fails_by_itself()
    {
        var client = await _lab.ConnectAsync();
        Assert.Equal(
            ["1", "ObjectNonExistent"],
            (await client.ReadAsync([Vpp("LLN0$ST$Beh$stVal"), Vpp("LLN0$ST$Nope")])).Select(value => $"{value}")
        );
        ObjectName[] names =
        [
            Vpp("MMXU1$MX$TotW$mag$f"),
            Vpp("DRCT1$SP$WMax$setMag$f"),
            Vpp("Nope"),
            Vpp("DRCT1$SP$MaxWLim$setMag$f"),
            .. Enumerable.Repeat(Vpp("DRCT1$SP$WMax$setMag$f"), 3),
        ];
        MmsValue[] values =
        [
            MmsValue.Float32(1),
            MmsValue.Of("1"),
            MmsValue.Float32(1),
            MmsValue.Float32(1),
            MmsValue.Float32(double.NaN),
            MmsValue.Float32(-1),
            MmsValue.Float32(7),
        ];
        var response = await client.Requester.AskAsync<WriteResponse>(
            new WriteRequest(new(names), values),
            names[0],
            default
        );
        Assert.Equal([3, 7, 10, 3, 11, 11, null], response.Errors.Select(error => (int?)error));
        Assert.Equal([new("scada", DrctSetting.WMax, 7)], _lab.Settings);
    }

    [Fact]
    public async Task What_exceeds_the_PDU_is_refused_whole_and_can_be_read_in_pieces()
    {
        var (client, node) = (await _lab.ConnectAsync(pduSize: 300), Vpp("ActPow_FSCH01"));
        Assert.Contains("exceeds the PDU size", (await Refused(client.ReadAsync(node))).Message);
        var leaves = await client.ReadLeavesAsync(node, await client.TypeOfAsync(node));
        Assert.Equal(100, leaves.Count(leaf => leaf.Name.Item.Contains("ValASG")));
        Assert.Contains((node / "SP$SchdPrio$setVal", MmsValue.Signed(20)), leaves);
    }

    [Theory]
    [InlineData("SEP2VPP/LLN0$Mine", true)]
    [InlineData("@Mine", false)]
    public async Task A_dynamic_data_set_is_defined_read_and_deleted(string reference, bool isShared)
    {
        var (client, other, name) = (
            await _lab.ConnectAsync(),
            await _lab.ConnectAsync("other"),
            ObjectName.Parse(reference)
        );
        _lab.Plant.Measure(Watts(-5));
        await client.DefineDataSetAsync(new(name, [Vpp("MMXU1$MX$TotW$mag$f"), Vpp("LLN0$ST$Beh$stVal")]));
        Assert.Equal([-5, 1], (await client.ReadDataSetAsync(name)).Select(value => value.Number!.Value));
        Assert.Equal(isShared, await Record.ExceptionAsync(() => other.GetDataSetAsync(name)) is null);
        Assert.Contains(
            "exists already",
            (await Refused(client.DefineDataSetAsync(new(name, [Vpp("LLN0$ST$Beh")])))).Message
        );
        await client.DeleteDataSetAsync(name);
        await Refused(client.ReadDataSetAsync(name));
    }

    [Fact]
    public async Task Data_sets_are_guarded_and_bounded()
    {
        var client = await _lab.ConnectAsync();
        await Refused(client.DeleteDataSetAsync(Vpp("LLN0$Measurements")));
        await Refused(client.DefineDataSetAsync(new(Vpp("LLN0$Bad"), [Vpp("Nope")])));
        for (var i = 0; i < 32; i++)
        {
            await client.DefineDataSetAsync(new(Vpp($"LLN0$Set{i}"), [Vpp("LLN0$ST$Beh")]));
        }

        Assert.Contains(
            "resources",
            (await Refused(client.DefineDataSetAsync(new(Vpp("LLN0$More"), [Vpp("LLN0$ST$Beh")])))).Message
        );
        await client.Put("LLN0$RP$urcbMeasurements01$DatSet", "SEP2VPP/LLN0$Set0");
        Assert.Equal("2", await client.Get("LLN0$RP$urcbMeasurements01$ConfRev"));
        Assert.Contains("in use", (await Refused(client.DeleteDataSetAsync(Vpp("LLN0$Set0")))).Message);
    }

    [Theory]
    [InlineData("0002", "0001", null)]
    [InlineData("0001", "0001", "transport selector")]
    [InlineData("0002", "00000001", "presentation selectors")]
    public async Task Configured_selectors_must_be_called(string transport, string presentation, string? cause)
    {
        using var lab = new Lab(
            new()
            {
                Address = new() { TSelector = "0002", PSelector = "0001" },
            }
        );
        var failure = await Record.ExceptionAsync(() =>
            IedClient.ConnectAsync(
                lab.Open().Client,
                new()
                {
                    Remote = new() { TSelector = transport, PSelector = presentation },
                },
                lab.Clock
            )
        );
        Assert.True(
            cause is null ? failure is null : failure is AssociationException && failure.Message.Contains(cause),
            failure?.Message
        );
    }

    [Fact]
    public async Task A_read_only_client_reads_and_gets_reports_and_changes_nothing()
    {
        var client = await _lab.ConnectAsync("grid", readOnly: true);
        await using var subscription = await client.SubscribeAsync(Vpp("LLN0$RP$urcbMeasurements01"));
        Assert.NotEmpty((await subscription.Reports.ReadAsync()).Entries);
        Assert.Equal(
            DataAccessError.ObjectAccessDenied,
            (await Refused(client.Put("DRCT1$SP$WMax$setMag$f", 1))).AccessError
        );
        Assert.Equal(
            DataAccessError.ObjectAccessDenied,
            (await Refused(client.Put("ActPow_Res_FSCH01$SP$ValASG001$setMag$f", 1))).AccessError
        );
        Assert.Equal(AddCause.NoAccessAuthority, (await Refused(client.Operate("ActPow_FSCH01", "DsaReq"))).AddCause);
        Assert.Equal((0, 0), (_lab.Changes.Count, _lab.Settings.Count));
    }

    [Fact]
    public async Task Writes_are_audited_singly_and_reads_in_sum()
    {
        var client = await _lab.ConnectAsync();
        for (var i = 0; i < 50; i++)
        {
            await client.Get("MMXU1$MX$TotW");
        }

        await client.Put("DRCT1$SP$WMax$setMag$f", 5);
        await Refused(client.Put("DRCT1$SP$DERNum$setVal", 5));
        await client.DisposeAsync();
        await _lab.Serving;
        Assert.Equal(
            [
                ("scada", new(Noon, TransferKind.Write, "SEP2VPP/DRCT1$SP$WMax$setMag$f")),
                (
                    "scada",
                    new(Noon, TransferKind.Write, "SEP2VPP/DRCT1$SP$DERNum$setVal", 1, "the variable is not writable")
                ),
                ("scada", new Transfer(Noon, TransferKind.Read, "", 50)),
            ],
            _lab.Audit
        );
    }
}
