using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The MirrorUsagePoints that clients post their readings to, and the UsagePoints that show those again.</summary>
internal sealed class MeteringFunctionSet(
    Mirrors mirrors,
    UsagePoints usagePoints,
    ReadingSets readingSets,
    PollRates rates
) : IFunctionSet
{
    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<RegisterOwners>()
            .AddSingleton<Mirrors>()
            .AddSingleton<UsagePoints>()
            .AddSingleton<ReadingSets>();

    public void Declare(Node<Caller> root)
    {
        var (mirrorList, mirror) = root.List("mup", typeof(MirrorUsagePoint), mirrors);
        mirrorList
            .Polled(rates.Of(PolledResource.MirrorUsagePointList))
            .Takes<MirrorUsagePoint>(Methods.Post, mirrors.CreateAsync, Node.LargestBodyBytes);
        mirror
            .Takes<MirrorMeterReading>(Methods.Post, mirrors.AddAsync, Node.LargestBodyBytes)
            .Takes<MirrorMeterReadingList>(Methods.Post, mirrors.AddAsync)
            .Takes<MirrorUsagePoint>(Methods.Put | Methods.Post, mirrors.ReplaceAsync)
            .Deleted(mirrors.DeleteAsync);

        var (points, point) = root.List("upt", typeof(UsagePoint), usagePoints);
        points.Polled(rates.Of(PolledResource.UsagePointList));
        var meterReading = point.List("mr", typeof(MeterReading), new MeterReadings()).Item;
        meterReading.Single("rt", MeterReadings.ShowType);
        meterReading.Single("r", typeof(WireReading), usagePoints.ShowCurrentAsync).Subscribed(conditional: true);
        meterReading.List("rs", typeof(ReadingSet), readingSets).Item.List("r", typeof(WireReading), new SetReadings());
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var (meter, _) in commit.WritesOf<Meter>())
        {
            affected.AddAbout(meter.Device);
        }
    }

    public void FindAffectedByPost(Key device, AffectedSubscriptions affected) =>
        affected.AddAbout(device, below: MeteringHrefs.UsagePoints);
}
