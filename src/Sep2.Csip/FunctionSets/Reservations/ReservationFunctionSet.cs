using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>A device's FlowReservationRequests, and the FlowReservationResponses that answer them.</summary>
internal sealed class ReservationFunctionSet(
    FlowRequests requests,
    FlowGrants grants,
    ReservationPolicyIndex policyIndex,
    ReservationIndex reservationIndex,
    ProgramIndex programIndex,
    PollRates rates
) : IFunctionSet
{
    /// <summary>Of the answers. The key is the reservation's, and the variant is the answer's number.</summary>
    public static readonly MridKind MridKind = new(11);

    public IEnumerable<MridKind> MridKinds => [MridKind];

    public static void AddServices(IServiceCollection services) =>
        services.AddSingleton<FlowRequests>().AddSingleton<FlowGrants>().AddSingleton<IEventOwner, GrantResponses>();

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        device.Subscribed(at => IsOffered(at) ? "frq" : "");

        var (requestList, request) = device.List("frq", typeof(FlowReservationRequest), requests);
        requestList
            .Polled(rates.Of(null))
            .When(EndDevices.IsEnabledDer)
            .LinkedWhen(IsOffered)
            .Takes<FlowReservationRequest>(Methods.Post, requests.AddAsync);
        request.Takes<FlowReservationRequest>(Methods.Put, requests.ReplaceAsync);

        var (grantList, _) = device.List("frp", typeof(FlowReservationResponse), grants);
        grantList
            .Polled(rates.Of(PolledResource.FlowReservationResponseList))
            .When(EndDevices.IsEnabledDer)
            .LinkedWhen(IsOffered)
            .Subscribed(at => grants.Of(at).Version())
            .NeverRepeating();
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var (reservation, _) in commit.WritesOf<Reservation>())
        {
            affected.AddAbout(reservation.Device.Key);
        }

        if (commit.WritesOf<ReservationPolicy>().Any())
        {
            affected.AddAll();
        }
    }

    /// <summary>A device that may no longer reserve must still hear what becomes of its grants.</summary>
    private bool IsOffered(Place<DeviceEntry> at) =>
        (!policyIndex.IsEmpty && policyIndex.Of(programIndex.Of(at.Subject)).Any())
        || reservationIndex.CountOf(at.Subject.Key) > 0;
}
