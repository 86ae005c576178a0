using System.Text;

namespace Sep2.OpenAdr;

/// <summary>One of an event's requests for reports, and whether the server serves it.</summary>
/// <param name="Key">Stays the same while a revision changes only the request's timing, so that nothing is posted again.</param>
/// <param name="Kind">Null if the request is declined.</param>
/// <param name="Refusal">Why it is declined.</param>
internal sealed record ReportDuty(
    Key Key,
    ReportRequest Request,
    ReportSchedule Schedule,
    ReportKind? Kind,
    string? Refusal
)
{
    public const int MaxSlots = 10_000;

    /// <param name="seed">The event's own, which tells it from an earlier one with the same id.</param>
    public static List<ReportDuty> Of(EventMeaning meaning, DateTimeOffset received, Key seed)
    {
        if (meaning.Timing is not { } timing)
        {
            return [];
        }

        var duties = new List<ReportDuty>();
        var sameBefore = new Dictionary<string, int>();
        foreach (var request in meaning.Wire.Reports)
        {
            var subject =
                $"{seed} {request.PayloadType} {request.Units} {request.ReadingType} {request.Aggregate} {string.Join(' ', request.Targets)}";
            var ordinal = sameBefore[subject] = sameBefore.GetValueOrDefault(subject) + 1;
            var schedule = new ReportSchedule(request, timing, received.ToUnixTimeSeconds());
            var kind = ReportKind.Of(request);
            var refusal = WhyNot(request, schedule, kind);
            var key = Key.DerivedFrom(Encoding.UTF8.GetBytes($"{ordinal} {subject}"));
            duties.Add(new(key, request, schedule, refusal is null ? kind : null, refusal));
        }

        return duties;
    }

    private static string? WhyNot(ReportRequest request, ReportSchedule schedule, ReportKind? kind)
    {
        if (kind is null)
        {
            string?[] words = [request.PayloadType, request.Units, request.ReadingType];
            return $"The server makes no report of {JsonFields.Shown(string.Join(", ", words.OfType<string>()))}.";
        }

        (bool IsBroken, string Cause)[] rules =
        [
            (schedule.IsForecast && !kind.IsRating, "The server makes no forecasts."),
            (request.Aggregate && !kind.CanBeAggregated, "Voltages and peaks of several sites have no sum."),
            (!schedule.IsEverDue, "No report is ever due, since its intervals do not exist or never end."),
            (schedule.SlotsPerReport > MaxSlots, $"A report covers at most {MaxSlots} intervals."),
        ];
        return rules.FirstOrDefault(rule => rule.IsBroken).Cause;
    }
}
