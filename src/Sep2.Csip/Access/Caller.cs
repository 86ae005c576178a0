namespace Sep2.Csip;

/// <summary>A peer, and what it is in the fleet.</summary>
/// <param name="Entry">Null for a peer that is trusted but not registered.</param>
internal sealed record Caller(Peer Peer, DeviceEntry? Entry)
{
    public string Actor => Entry is null ? Peer.ToString() : $"device:{Entry.Device.Id}";

    /// <summary>The caller, if it is registered and enabled.</summary>
    public DeviceEntry? Active => Entry?.Device.Enabled == true ? Entry : null;

    public bool IsAggregator => Active?.Device.Role == DeviceRole.Aggregator;

    /// <summary>The one rule of access: a device has itself, and an aggregator also those that it manages.</summary>
    public bool Owns(Device device) => device.Key == Entry?.Key || (IsAggregator && device.Aggregator == Entry!.Key);

    public DeviceEntry RequireActive() =>
        Active
        ?? throw Refused.Forbidden(
            Entry is null ? $"{Peer} is not registered. Ask the operator to register it." : "This device is disabled."
        );
}
