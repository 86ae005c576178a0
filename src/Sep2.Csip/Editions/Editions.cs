namespace Sep2.Csip;

/// <summary>Which edition each device is served.</summary>
internal sealed class Editions(DeviceIndex deviceIndex, CsipOptions options)
{
    private static readonly Dictionary<Profile, Edition> ByProfile = new()
    {
        [Profile.Csip] = Edition.Sep2018,
        [Profile.Csip2023] = Edition.Sep2023,
        [Profile.CsipAus12] = Edition.CsipAus12,
        [Profile.CsipAus13] = Edition.CsipAus13,
        [Profile.Sep204] = Edition.Sep204,
        [Profile.Sep2013] = Edition.Sep2013,
    };

    public static Profile ProfileOf(Edition edition) => ByProfile.First(pair => pair.Value == edition).Key;

    public static Edition Of(Profile profile) => ByProfile[profile];

    /// <summary>A client that is not registered has no profile yet, so it gets CSIP-AUS 1.3 if it asks for that.</summary>
    public Edition Of(DeviceEntry? caller, bool asksForCsipAus13) =>
        caller is null && asksForCsipAus13 ? Edition.CsipAus13 : Of(caller);

    public Edition Of(DeviceEntry? entry) =>
        ByProfile[
            entry?.Device.Profile ?? deviceIndex.Find(entry?.Device.Aggregator)?.Device.Profile ?? options.Profile
        ];
}

internal static class EditionRules
{
    public static bool IsAustralian(this Edition edition) => edition is Edition.CsipAus12 or Edition.CsipAus13;

    public static bool IsBefore2018(this Edition edition) => edition is Edition.Sep204 or Edition.Sep2013;

    /// <summary>A document without extensions says nothing against the extensions that its sender is served.</summary>
    public static bool Fits(this Edition sent, Edition served) =>
        sent == served || (sent == Edition.Sep2018 && sent.CountsLike(served));

    /// <summary>Whether the two give the same numbers to modes and curves.</summary>
    public static bool CountsLike(this Edition edition, Edition other) =>
        edition == other || !(edition.IsBefore2018() || other.IsBefore2018());
}
