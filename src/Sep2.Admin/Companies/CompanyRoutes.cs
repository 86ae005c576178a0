namespace Sep2.Admin;

/// <summary>
/// The routes and pages that apply the caller's <see cref="Scope"/>. Any other is refused to a company, so a new one
/// is closed until it is listed here.
/// </summary>
internal static class CompanyRoutes
{
    /// <param name="path">Its segments, without the API's prefix.</param>
    public static bool Include(string method, string[] path) =>
        HttpMethods.IsGet(method) ? MayRead(path) : MayWrite(method, path);

    private static bool MayRead(string[] path) =>
        path switch
        {
            ["" or "me" or "overview" or "metrics" or "register" or "new-control" or "reference"] => true,
            ["emergency" or "envelopes"] or ["schedules", _, "shares"] => true,
            ["audit" or "feed" or "events" or "presets" or "test-sequences"] => true,
            ["devices.csv" or "devices.xlsx" or "readings.csv" or "readings.parquet"] => true,
            ["evidence" or "evidence.xlsx" or "evidence.zip"] or ["evidence", "summary"] => true,
            [var kind] => HasItems(kind),
            [var kind, ['{', ..]] => HasItems(kind),
            ["devices" or "groups", _, "aggregates" or "default-control" or "settings.csv"] => true,
            ["devices", _, "checklist" or "envelope" or "readings" or "readings.csv" or "series" or "timeline"] => true,
            ["devices", _, "tests", ..] => true,
            ["groups", _, "compliance" or "history" or "totals"] => true,
            ["controls", _, "compliance" or "deliveries"] => true,
            _ => false,
        };

    private static bool MayWrite(string method, string[] path) =>
        path switch
        {
            ["devices", _, "tests", ..] => true,
            ["devices" or "groups" or "controls" or "schedules" or "envelopes" or "webhooks"] => HttpMethods.IsPost(
                method
            ),
            ["devices" or "schedules" or "envelopes", "import"]
            or ["devices", "change"] when HttpMethods.IsPost(method) => true,
            ["devices" or "groups" or "webhooks", _] => HttpMethods.IsPatch(method) || HttpMethods.IsDelete(method),
            ["devices" or "groups", _, "default-control"] or ["devices", _, "envelope"] => true,
            ["controls", "cancel"] or ["controls" or "schedules", _, "cancel"] => true,
            ["alarms", "acknowledge"] or ["alarms", _, "acknowledge"] => true,
            _ => false,
        };

    private static bool HasItems(string kind) =>
        kind is "alarms" or "controls" or "curves" or "devices" or "groups" or "schedules" or "webhooks";
}
