namespace Sep2.Csip;

/// <summary>
/// The URIs that all function sets build on. Every list's URI stays within 52 characters, because the EPRI client has 63
/// for it and its query.
/// </summary>
internal static class Hrefs
{
    public const string Root = "/sep2";
    public const string DeviceCapability = "/sep2/dcap";
    public const string EndDevices = "/sep2/edev";

    public static string EndDevice(Key device) => $"{EndDevices}/{device}";

    /// <summary>The URI of the resource that another lies directly below.</summary>
    public static string ParentOf(string href) => href[..href.LastIndexOf('/')];
}
