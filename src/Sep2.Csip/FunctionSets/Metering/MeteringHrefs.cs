namespace Sep2.Csip;

internal static class MeteringHrefs
{
    public const string UsagePoints = $"{Hrefs.Root}/upt";

    public static string Mirror(Key meter) => $"{Hrefs.Root}/mup/{meter}";

    public static string UsagePoint(Key meter) => $"{UsagePoints}/{meter}";
}
