// A template with every name, as it was first saved. It is never edited.
<% set accent = "8A1538" %>
#import "parts/house.typ": house
#set page(paper: "<< paper >>", margin: 4cm)
<< logo >> #house << company >> << number >> << project >> << author >> << checker >>
<< date >> << revision >> << title >> << subtitle >> << job >> << header >> << footer >> << page >>

<< title_block >>
// << body >> follows
<< body >>
