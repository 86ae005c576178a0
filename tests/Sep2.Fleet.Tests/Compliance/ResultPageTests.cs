using Sep2.Storage;

namespace Sep2.Fleet.Tests;

public sealed class ResultPageTests
{
    [Fact]
    public async Task Pages_split_as_devices_join_and_give_back_every_result_and_count_without_loss()
    {
        using var folder = new TempFolder();
        await using var store = new LiteDbStore(folder.Path);
        var pages = new ResultPages(store, new StoreMemory(store).Writer(TimeProvider.System));
        var control = new JudgedCase(JudgedCase.Pv).Order(0, 600, Mode.GenLimW.Set(0), known =>
            known with
            {
                Device = null,
            }
        );
        var random = new Random(5);
        var expected = new SortedDictionary<string, DeviceResult>(StringComparer.Ordinal);
        List<DeviceResult> Draw(int count)
        {
            var results = Enumerable
                .Range(0, count)
                .Select(_ => ResultOf(random))
                .DistinctBy(result => result.Position)
                .ToList();
            results.ForEach(result => expected[result.Position] = result);
            return results;
        }

        await pages.WriteAllAsync(control, Draw(5500), JudgedCase.Zero, default);
        foreach (var count in new[] { 0, 1, 40, 6000 })
        {
            await pages.WriteSomeAsync(control, Draw(count), JudgedCase.Zero, default);

            var tally = new ComplianceTally();
            expected.Values.ToList().ForEach(result => tally.Add(control, result));
            Assert.Equal(expected.Values, await pages.ReadAsync(control, "", null).ToListAsync());
            Assert.Equal(tally.Pack(), (await pages.ReadSummaryAsync(control))!.Tally);
        }

        var (first, last) = (expected.Keys.ElementAt(2000), expected.Keys.ElementAt(3000));
        var some = await pages.ReadAsync(control, first, last).ToListAsync();
        Assert.Subset(some.ToHashSet(), expected.Values.Skip(2000).Take(1001).ToHashSet());
        Assert.InRange(some.Count, 1001, 2600);
    }

    private static DeviceResult ResultOf(Random random)
    {
        double Number() =>
            random.Next(3) == 0 ? (random.NextDouble() - 0.5) * 1e13 : random.Next(-90_000, 90_000) / 100.0;
        DateTimeOffset Time() => JudgedCase.At(random.Next(600)).AddTicks(random.Next(2) * 1234);

        var number = random.Next(12_000);
        var finding = new Finding((Verdict)random.Next(5), Time());
        var full = finding with
        {
            Reason = (VerdictReason)random.Next(1, 6),
            Point = (MeasuringPoint)random.Next(2),
            AllowedW = Number(),
            MeasuredW = Number(),
            ExcessW = Number(),
            FirstComplied = Time(),
            ViolatedSeconds = Number(),
            ExcessWh = Number(),
            Measured = new(MeasuringPoint.Site, random.Next(1, 999), Number(), Number(), Number()),
            BeforeW = Number(),
            EnergyWh = Number(),
            EnergySeconds = Number(),
        };
        return new(
            new(new((ulong)number), Id.Parse<Device>($"d-{number / 2}")),
            (DeliveryState)random.Next(9),
            random.Next(4) == 0 ? finding : full
        );
    }
}
