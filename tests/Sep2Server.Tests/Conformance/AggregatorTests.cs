namespace Sep2Server.Tests.Conformance;

public sealed class AggregatorTests(Lab lab) : ConformanceTest(lab), IClassFixture<Lab>
{
    private const string EndDeviceList = "/sep2/edev";

    [Fact]
    public async Task UTIL_001_and_UTIL_002_four_devices_each_see_their_ancestors_and_are_reported_for()
    {
        await TopologyAsync();
        await GroupAsync("other-point", 4, "transformer");
        var aggregator = await AggregatorAsync();
        Assert.Equal(
            "111115",
            (await aggregator.FollowAsync(await aggregator.EndDeviceAsync(), "Registration")).Text("pIN")
        );

        foreach (var (index, point) in new[] { "service-point", "service-point", "other-point", "other-point" }.Index())
        {
            var lfdi = await ManagedAsync($"pv{index}", point);

            Assert.Equal(
                [Id($"pv{index}"), point, .. Enumerable.Reverse(Topology).Skip(1)],
                (await aggregator.ProgramsAsync(lfdi)).Select(program => program.Text("description"))
            );
            await RoundTripAsync(aggregator, Documents.Capability(watts: 100 + index), lfdi);
            await RoundTripAsync(aggregator, Documents.Settings(Rig.Now, 90 + index), lfdi);
        }
    }

    [Fact]
    public async Task UTIL_003_UTIL_004_and_MAINT_004_controls_at_three_levels_are_notified_and_answered_for_each_device()
    {
        await TopologyAsync();
        var aggregator = await AggregatorAsync();
        var devices = new[]
        {
            (Name: "a", Lfdi: await ManagedAsync("a", "service-point")),
            (Name: "b", Lfdi: await ManagedAsync("b", "service-point")),
        };

        foreach (var (index, level) in new[] { "service-point", "feeder", "system" }.Index())
        {
            var lists = await Task.WhenAll(
                devices.Select(async device =>
                    (await aggregator.ProgramAsync(level, device.Lfdi)).Link("DERControlList")
                )
            );
            Receiver[] receivers = [await WatchAsync(aggregator, lists[0]), await WatchAsync(aggregator, lists[1])];
            var control = await EventAsync(level, 60 * (index + 1), 60, """ "connect": false""");

            foreach (var (n, (name, lfdi)) in devices.Index())
            {
                Assert.Equal("pending", await Api.DeliveryAsync(control, Id(name)));
                (
                    await aggregator.RespondAsync(
                        (await HeardAsync(receivers[n], aggregator, lists[n])).Elements().Single(),
                        1,
                        Rig.Now,
                        lfdi
                    )
                ).Expect(201);
                Assert.Equal("delivered", await Api.DeliveryAsync(control, Id(name)));
            }
        }
    }

    [Theory]
    [InlineData("MAINT-001")]
    [InlineData("MAINT-002")]
    public async Task AGG_001_a_device_that_joins_is_notified_and_so_is_its_deletion(string id)
    {
        var aggregator = await AggregatorAsync();
        var ofList = await WatchAsync(aggregator, EndDeviceList);
        var href = (await aggregator.EndDeviceAsync(await ManagedAsync("pv"))).Href();
        Assert.Equal("2", (await HeardAsync(ofList, aggregator, EndDeviceList)).Attr("all"));
        var ofItem = await WatchAsync(aggregator, href);

        Assert.Equal(
            204,
            id == "MAINT-001"
                ? (await Api.SendAsync("DELETE", $"/devices/{Id("pv")}")).Status
                : (await aggregator.SendAsync("DELETE", href)).Status
        );

        Assert.Equal("1", (await HeardAsync(ofList, aggregator, EndDeviceList)).Attr("all"));
        Assert.Equal("4", (await ofItem.NextAsync()).Text("status"));
        (await aggregator.SendAsync("GET", href)).Expect(404);
    }

    [Fact]
    public async Task MAINT_003_and_MAINT_005_a_move_and_a_swap_of_primacies_are_notified()
    {
        await GroupAsync("feeder", 7);
        await GroupAsync("before", 4, "feeder");
        await GroupAsync("after", 4, "feeder");
        var aggregator = await AggregatorAsync();
        var device = await aggregator.EndDeviceAsync(await ManagedAsync("pv", "before"));
        var assignments = device.Link("FunctionSetAssignmentsList");
        var programs = (await aggregator.ItemsAsync(device, "FunctionSetAssignmentsList"))
            .Single()
            .Link("DERProgramList");
        var (ofAssignments, ofPrograms) = (
            await WatchAsync(aggregator, assignments),
            await WatchAsync(aggregator, programs)
        );
        async Task<IEnumerable<string?>> OrderAsync() =>
            (await HeardAsync(ofPrograms, aggregator, programs))
                .Elements()
                .Skip(1)
                .Select(program => program.Text("description"));

        await Api.PatchAsync($"/devices/{Id("pv")}", $"{{{Groups("after")}}}");
        await HeardAsync(ofAssignments, aggregator, assignments);
        Assert.Equal(["after", "feeder"], await OrderAsync());

        await Api.PatchAsync($"/groups/{Id("after")}", """{"primacy": 7}""");
        await Api.PatchAsync($"/groups/{Id("feeder")}", """{"primacy": 4}""");
        Assert.Equal(["feeder", "after"], await OrderAsync());
    }
}
