namespace Sep2.Csip;

/// <summary>A Response, and the device that it speaks for.</summary>
/// <param name="Edition">The edition that the device is served.</param>
/// <param name="Time">When the device says that it happened, but no later than now.</param>
internal sealed record ReceivedResponse(
    Response Posted,
    DeviceEntry Device,
    Edition Edition,
    DateTimeOffset Time,
    DateTimeOffset Now
)
{
    /// <summary>The Response as a delivery of an event that is no DER control.</summary>
    /// <exception cref="Refused">The status is reserved.</exception>
    public EventReport ReportOn(EventIdentity named) => new(named, Device.Key, ReadState(), Time, Posted.Status);

    /// <summary>What its status says of the event. The 2023 numbers 12 to 14 are unconfirmed, so keep the number too.</summary>
    /// <exception cref="Refused">The status is reserved.</exception>
    public DeliveryState ReadState() =>
        (Posted.Status, Edition) switch
        {
            (12 or 13, Edition.Sep2023) => DeliveryState.Superseded,
            (14, Edition.Sep2023) => DeliveryState.Started,
            (null or 1 or 5 or 11 or 12, _) => DeliveryState.Delivered,
            (2, _) => DeliveryState.Started,
            (3 or 9, _) => DeliveryState.Completed,
            (6, _) => DeliveryState.Cancelled,
            (7 or 13 or 14, _) => DeliveryState.Superseded,
            (4 or 8 or 10 or 253, _) => DeliveryState.Rejected,
            (251 or 252, _) => DeliveryState.Unsupported,
            (254, _) => DeliveryState.Failed,
            _ => throw Refused.Value(
                $"The status {Posted.Status} is reserved. It is from 1 to 14, or from 251 to 254."
            ),
        };
}
