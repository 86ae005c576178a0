using Microsoft.AspNetCore.Http;
using Sep2.Fleet;

namespace Sep2.Csip;

/// <summary>One request, as the resources see it.</summary>
internal sealed class Call(Caller caller, DateTimeOffset now, Edition edition)
{
    public Caller Caller => caller;

    public DateTimeOffset Now => now;

    /// <summary>Set for writes only.</summary>
    public HostString Host { get; set; }

    /// <summary>Where the client reached us, such as <c>https://der.example.org:8443</c>.</summary>
    public string Origin => $"https://{Host.ToUriComponent()}";

    /// <summary>The caller's, until the path names one of its devices.</summary>
    public Edition Edition { get; set; } = edition;

    /// <summary>The request's media type names CSIP-AUS 1.3.</summary>
    public bool NamesCsipAus13 { get; init; }

    /// <summary>If it is set, the revisions that the answer shows are collected here, and not yet marked as fetched.</summary>
    public List<FetchMark>? UnconfirmedFetches { get; init; }

    /// <summary>The series from which the program that the path names was made.</summary>
    public IReadOnlyList<OrderSeries> Series { get; set; } = [];

    /// <summary>Notes that the client is shown events, and may hold these revisions of <see cref="Series"/> from now on.</summary>
    public void FetchSeries()
    {
        for (var index = 0; index < Series.Count; index++)
        {
            var revision = Series[index].FetchMark!;
            if (UnconfirmedFetches is null)
            {
                revision.Set();
            }
            else
            {
                UnconfirmedFetches.Add(revision);
            }
        }
    }
}
