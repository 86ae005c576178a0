using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Fleet;

namespace Sep2Server.Tests.Csip;

/// <summary>One line adds a whole function set.</summary>
public sealed class FunctionSetSeamTests
{
    [Fact]
    public async Task Its_resources_are_linked_once_it_has_a_record_and_outlast_a_restart()
    {
        await using var rig = await StartAsync();
        var client = await rig.RegisterAsync("pv");
        Assert.Null((await AssignmentsAsync(client)).Find("TariffProfileListLink"));

        await AddPeriodAsync(rig, startsIn: 600, tier: 2);
        await AddPeriodAsync(rig, startsIn: -60, tier: 1);
        await rig.RestartAsync();

        var component = await ComponentAsync(client);
        var all = await client.ItemsAsync(component, "TimeTariffIntervalList");
        Assert.Equal([(1L, 1L), (2L, 0L)], all.Select(period => (period.Number("touTier"), period.Status())));
        var active = Assert.Single(await client.ItemsAsync(component, "ActiveTimeTariffIntervalList"));
        Assert.Equal(all[0].Flat(), (await client.GetAsync(active.Href())).Flat());
    }

    [Fact]
    public async Task Its_records_notify_the_subscribers_of_its_own_lists_and_of_the_assignments()
    {
        await using var rig = await StartAsync();
        using var receiver = new Receiver(rig);
        var client = await rig.RegisterAsync("pv");
        (await receiver.SubscribeAsync(client, (await AssignmentsAsync(client)).Href())).Expect(201);

        await AddPeriodAsync(rig, startsIn: 0, tier: 1);
        Assert.NotNull((await receiver.NextAsync()).Find("Resource/TariffProfileListLink"));

        (await receiver.SubscribeAsync(client, (await ComponentAsync(client)).Link("TimeTariffIntervalList"))).Expect(
            201
        );
        await AddPeriodAsync(rig, startsIn: 3600, tier: 2);
        Assert.Equal("2", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
    }

    [Fact]
    public async Task It_gets_the_Responses_to_its_events_and_retention_expires_its_records()
    {
        await using var rig = await StartAsync();
        var client = await rig.RegisterAsync("pv");
        var other = await rig.RegisterAsync("other");
        await AddPeriodAsync(rig, startsIn: 0, tier: 1);
        var period = Assert.Single(await client.ItemsAsync(await ComponentAsync(client), "TimeTariffIntervalList"));

        (await other.RespondAsync(period, 2, rig.Now)).ExpectError(400, 1, "not the mRID of an event");
        (await client.RespondAsync(period, 2, rig.Now)).Expect(201);
        Assert.Equal(DeliveryState.Started, Assert.Single(await DeliveriesAsync(rig)).State);

        await RunRetentionAsync(rig, afterDays: 100);
        Assert.Empty(rig.Services.GetRequiredService<PricePeriodIndex>().All);
        Assert.Single(await DeliveriesAsync(rig));

        await RunRetentionAsync(rig, afterDays: 700);
        Assert.Empty(await DeliveriesAsync(rig));
    }

    [Fact]
    public async Task Two_function_sets_cannot_issue_one_kind_of_mRID()
    {
        await using var rig = await StartAsync();
        var services = rig.Services;

        var refusal = Assert.Throws<InvalidOperationException>(() =>
            new ResourceTree(
                [.. services.GetServices<IFunctionSet>(), new TakesKindOfControls()],
                services.GetRequiredService<PollRates>(),
                services.GetRequiredService<Editions>()
            )
        );

        Assert.Contains(nameof(TakesKindOfControls), refusal.Message, StringComparison.Ordinal);
    }

    private static async Task<MemoryRig> StartAsync()
    {
        var rig = MemoryRig.Create(Receiver.Allowed);
        rig.Adjust = services => services.AddFunctionSet<SampleFunctionSet>();
        await rig.LaunchAsync();
        return rig;
    }

    private static Task AddPeriodAsync(Rig rig, int startsIn, byte tier)
    {
        var device = rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("pv"))!;
        var period = new PricePeriod(Key.New(), device.Key, rig.Now + startsIn, tier);
        return rig.Services.GetRequiredService<FleetWriter>().CommitAsync("test", change => change.Put(period));
    }

    private static async Task<XElement> AssignmentsAsync(Sep2Client client) =>
        Assert.Single(await client.ItemsAsync(await client.EndDeviceAsync(), "FunctionSetAssignmentsList"));

    private static async Task<XElement> ComponentAsync(Sep2Client client)
    {
        var tariff = Assert.Single(await client.ItemsAsync(await AssignmentsAsync(client), "TariffProfileList"));
        return Assert.Single(await client.ItemsAsync(tariff, "RateComponentList"));
    }

    private static async Task<IEnumerable<PriceDelivery>> DeliveriesAsync(Rig rig) =>
        (
            await rig.Services.GetRequiredService<IFleetStore>().ReadArchiveAsync(new(PriceDelivery.Folder))
        ).Cast<PriceDelivery>();

    private static async Task RunRetentionAsync(Rig rig, int afterDays)
    {
        await rig.StopAsync();
        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(afterDays));
        await rig.LaunchAsync();

        // The mark says that retention has run meanwhile, so the jump of the clock is believed.
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Archive(new RetentionMark(change.Time)));
        await rig.Services.GetRequiredService<Retention>().RunAsync(default);
    }

    private sealed class TakesKindOfControls : IFunctionSet
    {
        public IEnumerable<MridKind> MridKinds => [DerMrids.Control];

        public void Declare(Node<Caller> root) { }
    }
}
