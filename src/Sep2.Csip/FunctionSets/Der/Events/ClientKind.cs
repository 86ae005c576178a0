namespace Sep2.Csip;

/// <summary>The traits of a client that decide which events it needs.</summary>
/// <param name="Resumes">It goes back to an overridden event when the override ends.</param>
internal readonly record struct ClientKind(Edition Edition, bool Resumes)
{
    public static int Count { get; } = Enum.GetValues<Edition>().Length + 1;

    /// <summary>From 0 to below <see cref="Count"/>. Only clients of 2023 resume, so they take the one further number.</summary>
    public int Number => Resumes ? Count - 1 : (int)Edition;

    public static ClientKind Of(DeviceEntry entry, Edition edition, DeviceIndex devices)
    {
        if (edition != Edition.Sep2023)
        {
            return new(edition, Resumes: false);
        }

        var device = entry.Device;
        var drops = device.DropsOverriddenEvents ?? devices.Find(device.Aggregator)?.Device.DropsOverriddenEvents;
        return new(edition, Resumes: drops != true);
    }
}
