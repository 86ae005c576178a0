using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The EndDevices and their Registrations. Most other resources lie below an EndDevice.</summary>
internal sealed class EndDeviceFunctionSet(
    EndDevices endDevices,
    InBandRegistration registration,
    AggregatorListIndex aggregatorLists,
    PollRates rates
) : IFunctionSet
{
    public static void AddServices(IServiceCollection services) =>
        services.AddSingleton<EndDevices>().AddSingleton<InBandRegistration>().AddSingleton<AggregatorListIndex>();

    /// <summary>The EndDevice, to which other function sets add their resources.</summary>
    public static Node<DeviceEntry> DeviceNode(Node<Caller> root) => root.Descendant<DeviceEntry>("edev/*");

    public void Declare(Node<Caller> root)
    {
        var (devices, device) = root.List("edev", typeof(EndDevice), endDevices);
        devices
            .Polled(rates.Of(PolledResource.EndDeviceList))
            .Subscribed(endDevices.VersionOfList)
            .Takes<EndDevice>(Methods.Post, registration.RegisterAsync);
        device.Subscribed(endDevices.VersionOf).Deleted(registration.DeleteAsync);
        device
            .Single("rg", endDevices.ShowRegistration)
            .Marks(Milestones.ReadPin)
            .Polled(rates.Of(PolledResource.Registration))
            .When(EndDevices.IsEnabled);
    }

    // Devices, groups and rates decide what a client is served, and how often it polls, in every function set.
    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var write in commit.Writes)
        {
            switch (write.Record)
            {
                case Group or ServerRates:
                    affected.AddAll();
                    break;
                case Device device:
                    affected.AddAbout(device.Key);
                    affected.AddHeldOrMadeBy(device.Key);
                    affected.Add(aggregatorLists.Subscriptions);
                    break;
            }
        }
    }
}
