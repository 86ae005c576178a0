using System.Text;

namespace Sep2.Fleet;

/// <summary>Keeps a north-bound source's tariffs in line with its prices. It has one for each recipient and currency.</summary>
public sealed class SourceTariffs(
    TariffIndex tariffIndex,
    GroupIndex groupIndex,
    TariffCommands commands,
    TimeProvider clock
)
{
    private static readonly Id<PriceComponent> Component = Id.Parse<PriceComponent>("main");

    /// <summary>A tariff that is no longer wanted stays, since it holds the past prices.</summary>
    public async Task ReviseAsync(Requester actor, StationSource source, IReadOnlyList<PriceSteps> wanted)
    {
        var unwanted = tariffIndex
            .All.Where(tariff => tariff.Source == source.Name)
            .ToDictionary(tariff => (tariff.Owner(), tariff.Currency));
        foreach (var prices in wanted.GroupBy(steps => (steps.Recipient, steps.Currency)))
        {
            var (recipient, currency) = prices.Key;
            var primacy = source.Primacy ?? groupIndex.Tree.Find(recipient.Group.Key)?.Placement.Primacy ?? 0;
            if (unwanted.Remove((recipient.Device?.Key ?? recipient.Group.Key, currency), out var tariff))
            {
                await ReviseAsync(actor, tariff, primacy, prices);
            }
            else
            {
                tariff = NewTariff(source, recipient, currency, primacy);
                await commands.CreateAsync(actor, tariff, EditsOf(tariff, prices));
            }
        }

        // A device follows its first tariff even while that has no price, so an empty one steps back.
        foreach (var tariff in unwanted.Values)
        {
            await ReviseAsync(actor, tariff, byte.MaxValue, []);
        }
    }

    private static Tariff NewTariff(StationSource source, Recipient recipient, Currency currency, byte primacy)
    {
        var name = $"{source.Name}:{recipient.Device?.Id.ToString() ?? recipient.Group.Id.ToString()}:{currency}";
        var readable = recipient.Device is null ? name : $"{name}:site";
        var id = Id.TryParse<Tariff>(readable) ?? Id.From<Tariff>(Key.DerivedFrom(Encoding.UTF8.GetBytes(readable)));
        return new(Key.New(), id, currency, new(source.Name, primacy, Retailer: null, IsForecast: false))
        {
            Group = recipient.Device is null ? recipient.Group : null,
            Device = recipient.Device,
            Source = source.Name,
            Request = Key.New(),
        };
    }

    private async Task ReviseAsync(Requester actor, Tariff tariff, byte primacy, IEnumerable<PriceSteps> prices)
    {
        await commands.ReviseAsync(actor, tariff.Id, current => EditsOf(current, prices));
        await commands.UpdateAsync(actor, tariff.Id, terms => terms with { Primacy = primacy });
    }

    private List<PriceEdit> EditsOf(Tariff tariff, IEnumerable<PriceSteps> prices)
    {
        var now = clock.GetUtcNow().ToUnixTimeSeconds();
        var edits = new List<PriceEdit>();
        foreach (var kind in (PriceKind[])[PriceKind.Import, PriceKind.Export])
        {
            var intervals = prices
                .Where(steps => steps.Kind == kind)
                .SelectMany(steps => steps.Steps)
                .Select(step => new PriceInterval(
                    step.Interval.Start.ToUnixTimeSeconds(),
                    step.Interval.End.ToUnixTimeSeconds(),
                    Price.Flat(step.Value)
                ))
                .Where(interval => interval.End > now)
                .ToList();
            var running = tariff
                .Components.FirstOrDefault(component => component.Name == Component && component.Kind == kind)
                ?.StandingWithin(now, now + 1)
                .FirstOrDefault();

            // The interval that is running keeps its start, and with that its mRID.
            if (
                intervals is [var first, ..]
                && first.Start <= now
                && running?.End == first.End
                && running.Price == first.Price
            )
            {
                intervals[0] = new(running.Start, first.End, first.Price);
            }

            edits.Add(new FutureEdit(Component, kind, intervals));
        }

        return edits;
    }
}
