namespace Sep2.Admin;

/// <summary>Whether a device is heard from, from the worst to the best. One that has gone silent is a fault, and one never seen is not.</summary>
internal enum DeviceState
{
    CertificateRefused,
    GoneSilent,
    NeverSeen,
    Disabled,
    Online,
}

internal static class DeviceStates
{
    public static DeviceState StateOf(this Presence presence, DeviceEntry entry) =>
        entry switch
        {
            { Device.Enabled: false } => DeviceState.Disabled,
            _ when presence.IsOnline(entry) => DeviceState.Online,
            { IsShutOut: true } => DeviceState.CertificateRefused,
            { LastSeen: null } => DeviceState.NeverSeen,
            _ => DeviceState.GoneSilent,
        };
}
