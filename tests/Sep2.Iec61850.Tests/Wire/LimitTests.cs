namespace Sep2.Iec61850.Tests;

public sealed class LimitTests
{
    private static readonly ObjectName Leaf = Vpp("LLN0$ST$Beh$stVal");

    [Fact]
    public void A_PDU_size_lies_between_256_and_65000()
    {
        Assert.All([256, 65_000], size => Assert.Equal(size, new IedClientOptions { MaxPduSize = size }.MaxPduSize));
        Assert.All([255, 65_001], size =>
            Assert.Contains(
                "256 and 65000",
                Assert.Throws<ArgumentOutOfRangeException>(() => new IedClientOptions { MaxPduSize = size }).Message
            )
        );
    }

    [Fact]
    public async Task An_answer_has_a_mebibyte_with_its_headers()
    {
        static async Task<MmsValue> ReadAsync(int octets) =>
            await (
                await ScriptedDevice.ConnectAsync(_ => [new ReadResponse([MmsValue.Of(new byte[octets])])])
            ).ReadAsync(Leaf);
        Assert.Equal(MmsKind.OctetString, (await ReadAsync((1 << 20) - 64)).Kind);
        Assert.Contains(
            "1048576 octets",
            (await Assert.ThrowsAsync<AssociationException>(() => ReadAsync(1 << 20))).Message
        );
    }

    [Fact]
    public void Data_is_nested_24_deep_and_an_identifier_has_255_characters()
    {
        static Pdu Read(int depth, int characters)
        {
            var (writer, value) = (
                new BerWriter(),
                Enumerable.Range(0, depth).Aggregate(MmsValue.Of(true), (inner, _) => MmsValue.Structure(inner))
            );
            PduWriter.Write(writer, new WriteRequest(new([Vpp(new('A', characters))]), [value]));
            return PduReader.Read(writer.Written);
        }

        Assert.IsType<WriteRequest>(Read(24, 255));
        Assert.Contains("24 deep", Assert.IsType<BadPdu>(Read(25, 255)).Cause);
        Assert.Contains("255 characters", Assert.IsType<BadPdu>(Read(24, 256)).Cause);
    }

    [Fact]
    public async Task A_device_lists_500_000_names()
    {
        // The logical device's own name is one of them.
        static Task<IedModel> WithNamesAsync(int count) =>
            DiscoverAsync(Enumerable.Range(1, count - 1).Select(number => $"N${number}"), _ => 1);
        Assert.Single((await WithNamesAsync(500_000)).LogicalDevices);
        Assert.Contains("500000 names", (await Refused(WithNamesAsync(500_001))).Message);
    }

    [Fact]
    public async Task A_device_has_two_million_values()
    {
        static Task<IedModel> WithValuesAsync(int count) =>
            DiscoverAsync(["A", "B"], node => node == "A" ? 1_000_000 : count - 1_000_000);
        Assert.Equal(2_000_000, (await WithValuesAsync(2_000_000)).Root.LeafCount);
        Assert.Contains("2000000 values", (await Refused(WithValuesAsync(2_000_001))).Message);
    }

    [Fact]
    public async Task An_association_has_32_data_sets_of_250_members_and_5000_values()
    {
        using var lab = new Lab();
        var (client, defined, large) = (await lab.ConnectAsync(), 0, Vpp("ActPow_FSCH01$SP"));
        var (copies, rest) = Math.DivRem(5000, new PlantModel().Model.TypeOf(large)!.LeafCount);
        Task DefineAsync(int leaves, int larges = 0) =>
            client.DefineDataSetAsync(
                new(
                    new("@", $"Set{defined++}"),
                    [.. Enumerable.Repeat(Leaf, leaves), .. Enumerable.Repeat(large, larges)]
                )
            );

        await Task.WhenAll(DefineAsync(250), DefineAsync(rest, copies));
        await Refused(DefineAsync(251));
        await Refused(DefineAsync(rest + 1, copies));
        await Task.WhenAll(Enumerable.Range(2, 30).Select(_ => DefineAsync(1)));
        await Refused(DefineAsync(1));

        Assert.Equal(
            [
                "a data set has 1 to 250 members",
                "a data set has at most 5000 values",
                "32 dynamic data sets exist already",
            ],
            lab.Audit.Select(entry => entry.Transfer.Failure)
        );
    }

    [Fact]
    public async Task A_client_keeps_10_000_reports_waiting()
    {
        using var lab = new Lab(reportCapacity: 20_000);
        var client = await lab.ConnectAsync();
        var reports = (await client.SubscribeAsync(Vpp("LLN0$RP$urcbMeasurements01"))).Reports;
        await reports.ReadAsync();
        var arrived = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        client.Requester.Listen(report =>
            _ =
                report.Values.Any(value => value.Items is [{ Items: [{ Number: 10_001 }] }, ..])
                && arrived.TrySetResult()
        );

        Enumerable.Range(1, 10_001).ToList().ForEach(watts => lab.Plant.Measure(Watts(watts)));
        await arrived.Task;

        Assert.Equal(10_000, await reports.ReadAllAsync().Take(10_000).CountAsync());
        Assert.Contains("10000 reports", (await Refused(reports.WaitToReadAsync().AsTask())).Message);
    }

    [Fact]
    public async Task A_plant_serves_20_schedules_of_999_entries()
    {
        using var lab = new Lab(new() { Schedules = 20, Entries = 999 });
        Assert.Equal("0", await (await lab.ConnectAsync()).Get("ActPow_FSCH20$SP$ValASG999$setMag$f"));
        Assert.Contains("1 and 20", Assert.Throws<ArgumentException>(() => new PlantModel { Schedules = 21 }).Message);
        Assert.Contains("1 and 999", Assert.Throws<ArgumentException>(() => new PlantModel { Entries = 1000 }).Message);
    }

    /// <param name="valuesOf">How many values a logical node has.</param>
    private static async Task<IedModel> DiscoverAsync(IEnumerable<string> names, Func<string, int> valuesOf)
    {
        var pages = new Queue<string[]>(names.Chunk(5000));
        var client = await ScriptedDevice.ConnectAsync(request =>
            request switch
            {
                NameListRequest { Class: ObjectClass.Variable } =>
                [
                    new NameListResponse(pages.Dequeue(), pages.Count > 0),
                ],
                NameListRequest list => [new NameListResponse(list.Class == ObjectClass.Domain ? ["LD"] : [], false)],
                _ => [new TypeResponse(new(new MmsType(MmsKind.Boolean), valuesOf(((TypeRequest)request).Name.Item)))],
            }
        );
        return await client.DiscoverAsync();
    }
}
