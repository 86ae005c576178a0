using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>Subscriptions, and the notifications that are sent for the resources of all function sets.</summary>
internal sealed class SubscriptionFunctionSet(Subscriptions subscriptions, PollRates rates, CsipOptions options)
    : IFunctionSet
{
    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<Subscriptions>()
            .AddSingleton(provider => new Lazy<ResourceTree>(provider.GetRequiredService<ResourceTree>))
            .AddSingleton<ConfirmedStates>()
            .AddSingleton<PendingNotifications>()
            .AddSingleton<NotificationEncoder>()
            .AddSingleton<NotificationClient>()
            .AddSingleton<NotificationAttempts>()
            .AddSingleton<NotificationSender>()
            .AddHostedService<CommitNotifier>();

    public void Declare(Node<Caller> root)
    {
        var (list, subscription) = EndDeviceFunctionSet
            .DeviceNode(root)
            .List("sub", typeof(WireSubscription), subscriptions);

        // Nobody can dial a controller behind a gateway, so such a controller has to poll.
        list.Polled(rates.Of(PolledResource.SubscriptionList))
            .When(at => EndDevices.IsEnabled(at) && at.Call.Caller.Entry!.Device.Link.Tunnel is null)
            .LinkedWhen(at => at.Device == at.Call.Caller.Entry || !options.IsStrict(at.Call.Edition))
            .Takes<WireSubscription>(Methods.Post, subscriptions.AddAsync);
        subscription
            .Takes<WireSubscription>(Methods.Put, subscriptions.ReplaceAsync)
            .Deleted(subscriptions.DeleteAsync);
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected) =>
        affected.Add(commit.WritesOf<FleetSubscription>().Select(write => write.Record.Key));
}
