using System.Text.Json.Nodes;

namespace Sep2.OpenAdr;

/// <param name="Values">One for each slot of the report.</param>
internal sealed record ReportedResource(string Name, IReadOnlyList<ReportedValue> Values);

/// <param name="Value">Null where there is no data. It is then left out, and never written as zero.</param>
internal readonly record struct ReportedValue(double? Value, DataQuality Quality);

/// <summary>In order from best to worst.</summary>
internal enum DataQuality
{
    Ok,
    Estimated,
    Bad,
    Missing,
}

/// <param name="ProgramId">Only 3.0 names it.</param>
internal sealed record ReportHeader(string? ProgramId, string EventId, string ClientName, string ReportName);

internal static class ReportWriter
{
    public const string AggregatedResource = "AGGREGATED_REPORT";

    public static JsonObject Write(
        ReportHeader header,
        ReportKind kind,
        IReadOnlyList<Slot> slots,
        IEnumerable<ReportedResource> resources
    )
    {
        var report = new JsonObject
        {
            ["eventID"] = header.EventId,
            ["clientName"] = header.ClientName,
            ["reportName"] = header.ReportName,
            ["payloadDescriptors"] = new JsonArray(
                new JsonObject
                {
                    ["objectType"] = "REPORT_PAYLOAD_DESCRIPTOR",
                    ["payloadType"] = kind.PayloadType,
                    ["readingType"] = kind.ReadingType,
                    ["units"] = kind.Units,
                }
            ),
            ["resources"] = new JsonArray([
                .. resources.Select(resource => new JsonObject
                {
                    ["resourceName"] = resource.Name,
                    ["intervals"] = new JsonArray([
                        .. slots.Zip(resource.Values, (slot, value) => IntervalOf(slot, kind.PayloadType, value)),
                    ]),
                }),
            ]),
        };
        if (header.ProgramId is not null)
        {
            report["programID"] = header.ProgramId;
        }

        return report;
    }

    private static JsonObject IntervalOf(Slot slot, string payloadType, ReportedValue reported)
    {
        var payloads = new JsonArray(PayloadOf("DATA_QUALITY", reported.Quality.ToString().ToUpperInvariant()));
        if (reported.Value is { } value)
        {
            // Adding zero turns a negative zero into a plain one.
            payloads.Insert(0, PayloadOf(payloadType, Math.Round(value, 6) + 0.0));
        }

        return new()
        {
            ["id"] = slot.Id,
            ["intervalPeriod"] = new JsonObject
            {
                ["start"] = slot.Span.Start.Rfc3339(),
                ["duration"] = $"PT{slot.End - slot.Start}S",
            },
            ["payloads"] = payloads,
        };
    }

    private static JsonObject PayloadOf(string type, JsonNode value) =>
        new() { ["type"] = type, ["values"] = new JsonArray(value) };
}
