namespace Sep2.Admin;

internal static class ExportRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/devices.xlsx", DevicesAsWorkbookAsync)
            .Produces<string>(contentType: Workbook.MediaType)
            .WithTags("Devices")
            .WithSummary("The devices as a workbook for Excel, in the columns of an import");
        api.MapGet("/devices.csv", DevicesAsCsv)
            .Produces<string>(contentType: "text/csv")
            .WithTags("Devices")
            .WithSummary("The devices as CSV, in the columns of an import");
        api.MapGet(
                "/devices/{id}/readings.csv",
                async (string id, Query<ReadingQuery> query, Actor actor, PastFleets past, ReadingQueries readings) =>
                    Csv.File(
                        "readings.csv",
                        readings.ReadAllAsync(
                            await past.DeviceAsync(id, query.Value.Or(Interval.Always), actor.Scope),
                            query.Value.Choice(),
                            query.Value.Or(Interval.Always)
                        ),
                        ("time", row => row.Reading.Time),
                        ("quantity", row => row.Series.Quantity),
                        ("value", row => row.Reading.Value),
                        ("quality", row => row.Reading.Quality)
                    )
            )
            .Produces<string>(contentType: "text/csv")
            .WithTags("Readings")
            .WithSummary("One series of a device's readings as CSV");
    }

    private static IResult DevicesAsCsv(Query<DeviceFilter> query, Actor actor, DeviceExport export) =>
        Csv.File("devices.csv", export.RowsOf(query.Value, actor.Scope), DeviceExport.Columns);

    private static Task<IResult> DevicesAsWorkbookAsync(
        Query<DeviceFilter> query,
        Actor actor,
        DeviceExport export,
        CancellationToken cancel
    ) => Workbook.FileAsync("devices.xlsx", export.RowsOf(query.Value, actor.Scope), DeviceExport.Columns, cancel);
}
